//! Which numbers an instruction can hold, and how the others are built.

use crate::machine::Writer;
use std::fmt::Display;

/// For `add`, `sub` and `cmp`: 12 bits, which may be shifted by 12.
pub fn is_arithmetic(value: u64) -> bool {
    value & !0xfff == 0 || value & !0xff_f000 == 0
}

/// For `and`, `orr` and `eor`: one rotated run of ones in a field of 2, 4, … or 64 bits, repeated.
pub fn is_logical(value: u64) -> bool {
    let edges = (value ^ value.rotate_right(1)).count_ones();
    // Each field has two edges, so the edges say how wide it must be.
    edges.is_power_of_two() && value.rotate_right(2 * u64::BITS / edges) == value
}

/// Starts from all zeros or all ones, whichever leaves fewer quarters to fill in.
pub fn constant(out: &mut Writer, to: impl Display, value: i64) {
    let differing = |filler: u16| {
        let quarters = [0, 16, 32, 48].into_iter().map(|shift| ((value >> shift) as u16, shift));
        quarters.filter(|&(quarter, _)| quarter != filler).collect::<Vec<_>>()
    };
    let (from_zeros, from_ones) = (differing(0), differing(u16::MAX));
    let (mnemonic, filler, quarters) = if from_ones.len() < from_zeros.len() {
        ("movn", u16::MAX, from_ones)
    } else {
        ("movz", 0, from_zeros)
    };
    if quarters.len() <= 1 || is_logical(value as u64) {
        return out.line(format_args!("mov {to}, #{value}"));
    }
    let (first, shift) = quarters[0];
    out.line(format_args!("{mnemonic} {to}, #{:#x}, lsl #{shift}", first ^ filler));
    for (quarter, shift) in &quarters[1..] {
        out.line(format_args!("movk {to}, #{quarter:#x}, lsl #{shift}"));
    }
}

#[cfg(test)]
mod tests {
    use super::is_logical;
    use std::collections::BTreeSet;

    /// The encoding has 5,334 values. Changing one bit of any of them gives another, or no immediate.
    #[test]
    fn logical_immediates_are_those_of_the_encoding() {
        let mut encodable = BTreeSet::new();
        for width in [2, 4, 8, 16, 32, 64] {
            for ones in 1..width {
                let run = (1u64 << ones) - 1;
                let repeated = (0..64).step_by(width).fold(0, |value, shift| value | run << shift);
                encodable.extend((0..64).map(|rotation| repeated.rotate_right(rotation)));
            }
        }
        assert_eq!(encodable.len(), 5334);
        for &value in &encodable {
            for other in (0..64).map(|bit| value ^ 1 << bit).chain([value]) {
                assert_eq!(is_logical(other), encodable.contains(&other), "{other:#x}");
            }
        }
    }
}
