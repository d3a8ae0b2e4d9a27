//! Virtual and physical registers, and what an instruction of a target demands of them.

use crate::support::Id;

/// Left free at the start of a loop, for the values that it computes as it goes.
pub const WORKING_REGISTERS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegClass {
    Int,
    Float,
}

/// A virtual register: its number, and its class in the lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VReg(u32);

/// A register of the target, encoded likewise. Only the numbers below 32 can be allocated or be in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PReg(u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PRegSet(u64);

/// Without any, each input is in some register, and so is the output, which may share one with an input.
#[derive(Clone, Copy, Default)]
pub struct Constraints {
    /// The output overwrites the first input.
    pub is_in_place: bool,
    /// The input at this position is in this register.
    pub input: Option<(usize, PReg)>,
    pub output: Option<PReg>,
    /// No other input is in one of these, nor in one that is named above.
    pub clobbers: PRegSet,
}

impl VReg {
    pub fn new(number: usize, class: RegClass) -> Self {
        Self::from_index(2 * number + class as usize)
    }

    pub fn number(self) -> usize {
        self.index() / 2
    }

    pub fn class(self) -> RegClass {
        if self.0 & 1 == 0 { RegClass::Int } else { RegClass::Float }
    }
}

impl Id for VReg {
    fn from_index(index: usize) -> Self {
        Self(u32::try_from(index).expect("ids fit in 32 bits"))
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl PReg {
    pub const COUNT: usize = 64;

    pub const fn new(number: usize, class: RegClass) -> Self {
        Self((2 * number + class as usize) as u8)
    }

    /// As the architecture encodes it.
    pub fn number(self) -> usize {
        self.index() / 2
    }

    pub fn class(self) -> RegClass {
        if self.0 & 1 == 0 { RegClass::Int } else { RegClass::Float }
    }

    /// Below [`Self::COUNT`], if it can be allocated.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl PRegSet {
    pub fn contains(self, register: PReg) -> bool {
        self.0 >> register.0 & 1 == 1
    }

    pub fn insert(&mut self, register: PReg) {
        self.0 |= 1 << register.0;
    }

    pub fn remove(&mut self, register: PReg) {
        self.0 &= !(1 << register.0);
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn iter(mut self) -> impl Iterator<Item = PReg> {
        std::iter::from_fn(move || {
            let register = (self.0 != 0).then(|| PReg(self.0.trailing_zeros() as u8))?;
            self.remove(register);
            Some(register)
        })
    }
}

impl FromIterator<PReg> for PRegSet {
    fn from_iter<I: IntoIterator<Item = PReg>>(registers: I) -> Self {
        Self(registers.into_iter().fold(0, |bits, register| bits | 1 << register.0))
    }
}
