"""What one cell or heading means, in the spellings that people use."""
