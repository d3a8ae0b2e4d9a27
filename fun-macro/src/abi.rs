//! Writes out `fun_compiler::abi` as Rust items for the runtime.

use fun_compiler::abi::{self, Field, Helper, Trap, cell};
use std::fmt::Debug;

pub fn items() -> String {
    let trap_words: String =
        Trap::ALL.iter().map(|trap| format!("Self::{trap:?} => {:?},", trap.words())).collect();
    [
        constant("WORD", "usize", abi::WORD),
        constant("ADDRESS_BITS", "u32", abi::ADDRESS_BITS),
        constant("LARGEST_SMALL_CELL", "usize", abi::LARGEST_SMALL_CELL),
        constant("REGISTER_WORDS", "usize", abi::REGISTER_WORDS),
        constant("FREE_LISTS_OFFSET", "usize", abi::free_list(0)),
        constant("HELPERS_OFFSET", "usize", Helper::ALL[0].offset()),
        constant("CELL_LARGE_WORDS", "isize", cell::LARGE_WORDS),
        constant("CELL_LARGE_COUNTED", "isize", cell::LARGE_COUNTED),
        constant("CELL_COUNTED", "usize", cell::COUNTED),
        constant("CELL_WORDS", "usize", cell::WORDS),
        constant("CELL_LENGTH", "usize", cell::LENGTH),
        constant("CELL_ELEMENTS", "usize", cell::ELEMENTS),
        constant("LARGE_HEADER", "u64", cell::LARGE_HEADER),
        enumeration("Field", Field::ALL, |field| field as u32),
        enumeration("Helper", Helper::ALL, |helper| helper as u32),
        enumeration("Trap", Trap::ALL, Trap::code),
        format!(
            "impl Trap {{ pub const fn words(self) -> &'static str {{ match self {{ {trap_words} }} }} }}"
        ),
    ]
    .concat()
}

fn constant(name: &str, ty: &str, value: impl Debug) -> String {
    format!("pub const {name}: {ty} = {value:?};")
}

fn enumeration<T: Copy + Debug>(name: &str, all: &[T], number: impl Fn(T) -> u32) -> String {
    let variants: String = all.iter().map(|&variant| format!("{variant:?} = {},", number(variant))).collect();
    let list: String = all.iter().map(|variant| format!("Self::{variant:?},")).collect();
    format!(
        "#[derive(Clone, Copy, Debug, PartialEq, Eq)] pub enum {name} {{ {variants} }}
        impl {name} {{ pub const ALL: &[Self] = &[{list}]; }}"
    )
}
