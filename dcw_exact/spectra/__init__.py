"""The eigenvalues of C and D: from lists, matrices and symbols, and in pickles."""
