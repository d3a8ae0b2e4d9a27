//! The Rust side of a program: the slices that it is lent and the functions behind its `extern def`s.
//!
//! The interpreters and native code get the same host, and must leave it in the same state.

use std::fmt;

/// The types of slices' elements, with their sizes.
pub const ELEMENTS: [(&str, usize); 7] =
    [("u8", 1), ("i32", 4), ("u32", 4), ("i64", 8), ("u64", 8), ("f32", 4), ("f64", 8)];

/// The functions that a program may declare: each one's name, parameters and result.
pub const EXTERNS: [(&str, &[Word], Option<Word>); 4] = {
    use Word::{Float, Int};
    [
        ("note", &[Int], None),
        ("mix", &[Int, Int], Some(Int)),
        ("scale", &[Float, Int], Some(Float)),
        ("gather", &[Int, Float, Int, Int, Int, Float, Int, Int, Int], Some(Int)),
    ]
};

/// How many bytes lie before and after each slice, where a write out of bounds shows.
const MARGIN: usize = 32;

/// The type of an argument or a result.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    /// `i64`
    Int,
    /// `f64`
    Float,
}

/// What a program needs of its host. It displays as one word.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// For each slice after the entry's two integers, a position in [`ELEMENTS`].
    pub slices: Vec<usize>,
    /// For each `extern def`, by its number, a position in [`EXTERNS`].
    pub externs: Vec<usize>,
}

/// The host of one call.
#[derive(Default)]
pub struct Host {
    /// All the slices, with their margins.
    pub memory: Vec<u8>,
    /// The element type, the position in memory and the length of each.
    slices: Vec<(&'static str, usize, usize)>,
    /// A hash of the calls of `extern def`s so far.
    history: u64,
}

impl Host {
    /// The slices' lengths and contents depend on the call's arguments.
    pub fn new(needs: &Needs, [a, b]: [i64; 2]) -> Self {
        let (mut host, mut state) = (Self::default(), hash(a.cast_unsigned(), b.cast_unsigned()));
        let mut below = |end: u64| {
            state = hash(state, end);
            state % end
        };
        for &element in &needs.slices {
            let (name, bytes) = ELEMENTS[element];
            let length = if below(10) == 0 { below(4) } else { 4 + below(15) } as usize;
            host.add_margin();
            host.slices.push((name, host.memory.len(), length));
            for _ in 0..length {
                let number = if below(3) == 0 { below(u64::MAX).cast_signed() } else { below(20) as i64 - 4 };
                let bits = match name {
                    "f32" => (number as f32 / 4.0).to_bits().into(),
                    "f64" => (number as f64 / 4.0).to_bits(),
                    _ => number.cast_unsigned(),
                };
                host.memory.extend(&bits.to_le_bytes()[..bytes]);
            }
            host.add_margin();
        }
        host
    }

    /// The words for the entry, if the memory starts at `base`.
    pub fn words(&self, arguments: [i64; 2], base: u64) -> Vec<u64> {
        let slices = self.slices.iter().flat_map(|&(_, start, length)| [base + start as u64, length as u64]);
        arguments.map(i64::cast_unsigned).into_iter().chain(slices).collect()
    }

    /// Calls one of [`EXTERNS`]. The result depends on every call so far.
    pub fn call(&mut self, function: usize, arguments: &[u64]) -> u64 {
        let (_, parameters, result) = EXTERNS[function];
        self.history = hash(self.history, function as u64);
        for (&word, &ty) in arguments.iter().zip(parameters) {
            let is_nan = ty == Word::Float && f64::from_bits(word).is_nan();
            self.history = hash(self.history, if is_nan { u64::MAX } else { word });
        }
        match result {
            None => 0,
            Some(Word::Int) => self.history % 16,
            Some(Word::Float) => ((self.history % 16) as f64 / 4.0).to_bits(),
        }
    }

    /// A hash of the memory and the calls. Which NaN an operation gives is not defined, so all count as one.
    pub fn digest(mut self) -> u64 {
        for &(name, start, length) in &self.slices {
            let (bytes, is_nan): (_, fn(&[u8]) -> bool) = match name {
                "f32" => (4, |bytes| bytes.try_into().is_ok_and(|bytes| f32::from_le_bytes(bytes).is_nan())),
                "f64" => (8, |bytes| bytes.try_into().is_ok_and(|bytes| f64::from_le_bytes(bytes).is_nan())),
                _ => continue,
            };
            let elements = self.memory[start..].chunks_mut(bytes).take(length);
            elements.filter(|element| is_nan(element)).for_each(|element| element.fill(0xff));
        }
        self.memory.iter().fold(self.history, |state, &byte| hash(state, byte.into()))
    }

    fn add_margin(&mut self) {
        self.memory.resize(self.memory.len().next_multiple_of(8) + MARGIN, 0x5a);
    }
}

impl Needs {
    pub(crate) fn parse(word: &str) -> Option<Self> {
        let digits = |text: &str| -> Option<Vec<_>> {
            text.chars().map(|digit| Some(digit.to_digit(10)? as usize)).collect()
        };
        let (slices, externs) = word.split_once('/')?;
        Some(Self { slices: digits(slices)?, externs: digits(externs)? })
    }
}

impl fmt::Display for Needs {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let digits = |numbers: &[usize]| numbers.iter().map(usize::to_string).collect::<String>();
        write!(formatter, "{}/{}", digits(&self.slices), digits(&self.externs))
    }
}

fn hash(state: u64, word: u64) -> u64 {
    let product = (state.rotate_left(23) ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}
