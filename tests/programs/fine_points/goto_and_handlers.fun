// A jump at a by-value type runs its term first, under the jumper's handlers. A jump at codata
// comes first, so its term runs under the label's, however the label got to the jump.
//out: jumper 1
//out: label 2
//out: label 3
//out: label 4
//out: label 5
//out: label 6
//out: label 7

exception Oops(n: i64)
codata Object { value: i64 }
data Saved { Saved(k: cns Object) }

def fail(n: i64): i64 { raise Oops(n) }
def broken(n: i64): Object { raise Oops(n) }
def jumper(n: i64): Object { println("jumper " + to_string(n)); new { value => 0 } }
def passed(n: i64, k: cns Object): Object { try { goto k (broken(n)) } catch { Oops(m) => jumper(m) } }
def stored(saved: Saved): Object { saved.case { Saved(k) => passed(4, k) } }
def look(o: Object) { try { let _ = o.value; () } catch { Oops(n) => println("label " + to_string(n)) } }

def main(): i64 {
    look(new { value => label k { try { goto k (fail(1)) } catch { Oops(n) => jumper(n).value } } });
    look(label k { try { goto k (broken(2)) } catch { Oops(n) => jumper(n) } });
    look(label k { passed(3, k) });
    look(label k { stored(Saved(k)) });
    look(label k { new { value => try { goto k (broken(5)) } catch { Oops(n) => jumper(n).value } } });
    look(label k { let o = broken(6); try { goto k (o) } catch { Oops(n) => jumper(n) } });
    look(label k { try { goto k (new { value => fail(7) }) } catch { Oops(n) => jumper(n) } });
    0
}
