//! How registers, slots and addresses are spelt in AT&T syntax.

use crate::machine::{Address, Base, Location, Operand, RegClass, Width, Writer};
use std::fmt::{self, Display};

/// A location as a 64-bit operand.
#[derive(Clone, Copy)]
pub struct Word(pub Location);

/// The low part of an integer register.
#[derive(Clone, Copy)]
pub struct Part(pub Location, pub Width);

impl Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Part(self.0, Width::Word).fmt(f)
    }
}

impl Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LEGACY: [&str; 8] = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
        let number = match self.0 {
            Location::Slot(offset) => return write!(f, "{offset}(%rsp)"),
            Location::Register(register) if register.class() == RegClass::Float => {
                return write!(f, "%xmm{}", register.number());
            }
            Location::Register(register) => register.number(),
        };
        match (LEGACY.get(number), self.1) {
            (Some(name), Width::U8) => write!(f, "%{}l", name.trim_end_matches('x')),
            (Some(name), Width::U16) => write!(f, "%{name}"),
            (Some(name), Width::I32 | Width::U32) => write!(f, "%e{name}"),
            (Some(name), Width::Word) => write!(f, "%r{name}"),
            (None, Width::U8) => write!(f, "%r{number}b"),
            (None, Width::U16) => write!(f, "%r{number}w"),
            (None, Width::I32 | Width::U32) => write!(f, "%r{number}d"),
            (None, Width::Word) => write!(f, "%r{number}"),
        }
    }
}

pub fn is_float(location: Location) -> bool {
    matches!(location, Location::Register(register) if register.class() == RegClass::Float)
}

pub fn memory(out: &Writer, address: Address<Location>) -> String {
    let Address { base, index, offset } = address;
    let (base, offset) = match base {
        Base::Symbol(symbol) => return format!("{symbol}{offset:+}(%rip)"),
        Base::Register(register) => (Word(register).to_string(), offset),
        Base::Context => ("%r15".to_owned(), offset),
        Base::Frame => ("%rsp".to_owned(), offset),
        Base::CallerFrame => ("%rsp".to_owned(), offset + out.frame.bytes),
    };
    match index {
        Some((index, shift)) => format!("{offset}({base},{},{})", Word(index), 1 << shift),
        None => format!("{offset}({base})"),
    }
}

/// A source operand. An immediate that does not fit in 32 bits is put in the scratch register.
pub fn source(out: &mut Writer, operand: Operand<Location>) -> String {
    match operand {
        Operand::Register(register) => Word(register).to_string(),
        Operand::Immediate(value) if i32::try_from(value).is_ok() => format!("${value}"),
        Operand::Immediate(value) => {
            out.line(format_args!("movabs ${value}, %r11"));
            "%r11".to_owned()
        }
    }
}
