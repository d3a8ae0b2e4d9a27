// A forgotten base case is reported, and does not become an endless loop.
//big
//trap: stack overflow
def count(n: i64): i64 { 1 + count(n + 1) }
def main(): i64 { count(0) }
