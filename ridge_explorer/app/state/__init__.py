"""What an explorer is set to, and the work and the results that follow from that."""
