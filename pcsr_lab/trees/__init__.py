"""The paper's search of trees on a soil whose mapping and modes may have to be chosen."""
