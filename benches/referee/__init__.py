"""Runs solvers on instance files, and judges each answer without trusting the solver.

A run goes through `instances`, `files`, `solvers` and `verdict`, which `runs` ties together.
"""
