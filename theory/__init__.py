"""The paper's statements and their derivations, in SymPy. Exact; simulates nothing."""
