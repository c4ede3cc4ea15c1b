"""The residue sum read by SymPy: expressions, their lambdified mpmath form, LaTeX and source code."""
