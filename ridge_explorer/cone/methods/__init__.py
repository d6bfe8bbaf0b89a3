"""The methods that minimise the cone's energy: Newton's, Adam and the paper's own."""
