"""The fan of rigid sectors, and where its fold angles put it in space."""
