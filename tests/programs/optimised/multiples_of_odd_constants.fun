// Whether a remainder by an odd constant is 0 is found without dividing, also at the ends of the range.
//args: 0
//out: 11111
//out: 0
//out: 0
//out: 1
//out: 1
//out: 111
//out: 111
//out: 1000
//out: 10100
//out: 10100
//out: 0
//out: 1
//out: 1
//out: 10
//out: 10
//out: 1000
def digit(is_set: bool, weight: i64): i64 { if is_set { weight } else { 0 } }
def show(x: i64) {
    let small = digit(x % 3 == 0, 1) + digit(0 == x % -5, 10) + 100 - digit(x % 7 != 0, 100);
    println_i64(small + digit(x % 1000003 == 0, 1000) + digit(x % 9223372036854775807 == 0, 10000))
}
def main(zero: i64): i64 {
    show(zero + 0);
    show(zero + 1);
    show(zero - 1);
    show(zero + 3);
    show(zero - 3);
    show(zero + 105);
    show(zero - 105);
    show(zero + 2000006);
    show(zero + 9223372036854775807);
    show(zero - 9223372036854775807);
    show(zero - 9223372036854775807 - 1);
    show(zero + 9223372036854775806);
    show(zero - 9223372036854775806);
    show(zero + 9223372036854775805);
    show(zero - 9223372036854775805);
    show(zero + 9223372036854100463);
    0
}
