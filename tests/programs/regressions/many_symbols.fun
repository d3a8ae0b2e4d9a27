// At -O0, types with this many symbols are not η-expanded. Codata stays by name, and labels work at both.
//args: 3
//out: 1
//out: 4
//out: 1
//out: 19
//out: 2
//out: 8
//out: 16
data Many { K0, K1, K2, K3, K4, K5, K6, K7, K8, K9, K10, K11, K12, K13, K14, K15, Last(n: i64) }
codata Wide { d0: i64, d1: i64, d2: i64, d3: i64, d4: i64, d5: i64, d6: i64, d7: i64, d8: i64, d9: i64, d10: i64, d11: i64, d12: i64, d13: i64, d14: i64, d15: i64, last: i64 }

def wide(n: i64): Wide {
    println_i64(1);
    new { d0 => n + 0, d1 => n + 1, d2 => n + 2, d3 => n + 3, d4 => n + 4, d5 => n + 5, d6 => n + 6, d7 => n + 7, d8 => n + 8, d9 => n + 9, d10 => n + 10, d11 => n + 11, d12 => n + 12, d13 => n + 13, d14 => n + 14, d15 => n + 15, last => n + 16 }
}

def pick(n: i64): Many { label k { if n > 0 { goto k (Last(n)) } else { K0 } } }

def main(n: i64): i64 {
    let w = wide(n);
    println_i64(w.d1);
    println_i64(w.last);
    let v: Wide = label k { println_i64(2); goto k (new { d0 => 0, d1 => 1, d2 => 2, d3 => 3, d4 => 4, d5 => 5, d6 => 6, d7 => 7, d8 => 8, d9 => 9, d10 => 10, d11 => 11, d12 => 12, d13 => 13, d14 => 14, d15 => 15, last => 0 }) };
    println_i64(v.d8);
    println_i64(pick(n).case { Last(m) => m + 13, _ => 0 });
    0
}
