// Mutually recursive states that return to one place, and jump out to one other, become join points.
//args: 1000
//out: 334
//out: 7
//allocations: 0
def first(n: i64, laps: i64, stop: cns i64): (i64, i64) {
    if n == 0 { (laps, 1) } else if n < 0 { goto stop (7) } else { second(n - 1, laps + 1, stop) }
}
def second(n: i64, laps: i64, stop: cns i64): (i64, i64) {
    if n == 0 { (laps, 2) } else if n % 5000 == 4999 { first(n, laps, stop) } else { third(n - 1, laps, stop) }
}
def third(n: i64, laps: i64, stop: cns i64): (i64, i64) {
    if n == 0 { (laps, 3) } else if n % 7000 == 6999 { second(n, laps, stop) } else { first(n - 1, laps, stop) }
}
def laps(n: i64): i64 { label stop { let (laps, _) = first(n, 0, stop); laps } }
def main(n: i64): i64 { println_i64(laps(n)); println_i64(laps(-n)); 0 }
