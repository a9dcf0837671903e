"""Compiled kernels over a sorted front, one algorithm a file.

A front is two arrays, `x` rising and `y` falling; scaling can make neighbours equal. A cluster is
the index interval [start, stop). Kernels trust their input. Algorithm, lemma and proposition
numbers are those of Dupin, Nielsen and Talbi, Mathematics 9(4):453, 2021.
"""
