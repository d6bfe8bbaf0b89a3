"""The film's bench: its controls in the order of the work, and the flat sheet that is drawn on."""
