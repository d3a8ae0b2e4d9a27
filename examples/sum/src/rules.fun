/// The mean of `count` numbers that add up to `sum`, rounded toward zero.
pub def mean(sum: i64, count: i64): i64 { sum / count }
