"""The draft of a codebook, in which a reader's guesses meet the user's flags and answers."""
