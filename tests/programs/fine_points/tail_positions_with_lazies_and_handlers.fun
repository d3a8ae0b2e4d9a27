// A `label`'s body and a guarded `catch` clause stay tail positions in a program whose jumps have
// lazies to leave, and a jump at codata frees what it abandons before its term runs.
//big
//args: 10000000
//megabytes: 100
//out: 7
//out: 10000000
//out: 10000000
//out: 42

exception Again(n: i64)
exception Other
codata Object { value: i64 }

def leave(n: i64, k: cns i64): i64 { goto k (n) }

def through_label(i: i64, n: i64): i64 {
    label k { if i == n { 1 + leave(i, k) } else { through_label(i + 1, n) } }
}

def through_catch(i: i64, n: i64): i64 {
    try { if i < 0 { raise Other } else { raise Again(i + 1) } } catch {
        Again(next) if next < n => through_catch(next, n),
        Again(last) => last,
    }
}

def bounce(n: i64, k: cns Object): i64 { goto k (through_goto(n - 1)) }
def through_goto(n: i64): Object {
    if n == 0 { new { value => 42 } } else { label k { let never = bounce(n, k); new { value => never } } }
}

def main(n: i64): i64 {
    println_i64(label k { force(lazy { 1 + leave(7, k) }) });
    println_i64(through_label(0, n));
    println_i64(try { through_catch(0, n) } catch { Other => -1 });
    println_i64(through_goto(n).value);
    0
}
