"""Shows results: in the terminal, as CSV, and as HTML with pictures."""
