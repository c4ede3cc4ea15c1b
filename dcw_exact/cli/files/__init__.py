"""Reading lists and matrices as other programs save them, and writing results. docs/files.md states the rules.

source -> one of formats/ -> headings -> columns -> reading, which checks what is left.
"""
