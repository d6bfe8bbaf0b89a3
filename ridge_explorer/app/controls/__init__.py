"""The widgets, words and plots round the scene."""
