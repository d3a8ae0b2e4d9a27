// A matched cell is kept to be reused for one that turns out to be static, and must still be freed.
//args: 3
//out: 4
//out: 0
//out: 6

data Box { Empty, Full(n: i64) }
data Wrapper { Wrap(n: i64) }
data Holder { Nothing, Hold(wrapper: Wrapper) }

def make(n: i64): Box { if n > 10 { make(n - 10) } else if n < 0 { Empty } else { Full(n) } }

def convert(box: Box, rounds: i64): Holder {
    if rounds > 0 {
        convert(box, rounds - 1)
    } else {
        box.case { Empty => Nothing, Full(n) => if n > 5 { Hold(Wrap(n)) } else { Hold(Wrap(4)) } }
    }
}

def show(holder: Holder) { println_i64(holder.case { Nothing => 0, Hold(Wrap(n)) => n }) }

def main(a: i64): i64 {
    show(convert(make(a), a));
    show(convert(make(-a), a));
    show(convert(make(2 * a), a));
    0
}
