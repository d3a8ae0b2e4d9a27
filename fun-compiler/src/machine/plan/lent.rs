//! The inputs of a routine, and the set of those that a call lends it.

use super::routines::Class;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Parameter(Class, usize),
    /// The closure whose clause is called.
    Receiver(Class),
}

/// Inputs of one class.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lent(u64);

impl Input {
    pub fn class(self) -> Class {
        let (Self::Parameter(class, _) | Self::Receiver(class)) = self;
        class
    }

    /// 0 for a parameter that cannot be lent.
    fn bit(self) -> u64 {
        match self {
            Self::Parameter(_, index) if index < Lent::MOST_PARAMETERS => 2 << index,
            Self::Parameter(..) => 0,
            Self::Receiver(_) => 1,
        }
    }
}

impl Lent {
    pub const MOST_PARAMETERS: usize = 63;

    pub fn has(self, input: Input) -> bool {
        self.0 & input.bit() != 0
    }

    pub fn insert(&mut self, input: Input) {
        self.0 |= input.bit();
    }

    pub fn remove(&mut self, input: Input) {
        self.0 &= !input.bit();
    }

    pub fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }
}

impl FromIterator<Input> for Lent {
    fn from_iter<I: IntoIterator<Item = Input>>(inputs: I) -> Self {
        Self(inputs.into_iter().fold(0, |bits, input| bits | input.bit()))
    }
}
