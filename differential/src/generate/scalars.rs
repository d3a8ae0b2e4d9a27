//! Literals and operations of the built-in types.

use super::Generator;
use super::types::Type;

/// Where immediates, shifts and magic divisors change their form on some target.
const EDGE_BITS: [u32; 12] = [5, 6, 7, 8, 11, 12, 16, 24, 31, 32, 62, 63];
const FLOATS: [&str; 16] = [
    "0.0",
    "-0.0",
    "1.0",
    "-1.0",
    "0.5",
    "2.0",
    "0.1",
    "-2.5",
    "3.75",
    "1e308",
    "5e-324",
    "9007199254740993.0",
    "9223372036854775808.0",
    "-9223372036854775808.0",
    "(0.0 / 0.0)",
    "(1.0 / 0.0)",
];
pub const CHARACTERS: [&str; 7] = ["'a'", "'z'", "'0'", "'é'", "'€'", "'\\''", "'\\u{10ffff}'"];
pub const STRINGS: [&str; 6] =
    ["\"\"", "\"a\"", "\"ab\"", "\"né€\"", "\"\\\"\\\\\"", "\"seventeen letters\""];
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

impl Generator {
    pub(super) fn integer(&mut self) -> i64 {
        match self.random.u32(..20) {
            0..10 => self.random.i64(0..5),
            10..14 => self.random.i64(-10..20),
            14..19 => self.edge(),
            _ => self.random.i64(..) >> self.random.u32(..48),
        }
    }

    fn edge(&mut self) -> i64 {
        let bits = if self.chance(25) { self.pick(&[31, 32]) } else { self.pick(&EDGE_BITS) };
        let edge = (1_i64 << bits).wrapping_add(self.random.i64(-1..=1));
        if self.chance(45) { edge.wrapping_neg() } else { edge }
    }

    /// An edge as a constant, as an operand, or in a test. Deep in a term, one seldom reaches the output.
    pub(super) fn edge_case(&mut self) -> String {
        let (edge, other) = (self.edge(), self.operand(&Type::Int, 0, 1));
        let operator = self.pick(&["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]);
        match self.random.u32(..6) {
            0 => edge.to_string(),
            1 => format!(
                "if {other} {} {edge} {{ {edge} }} else {{ {} }}",
                self.pick(&COMPARISONS),
                self.edge()
            ),
            2 => format!("{edge} {operator} ({other} | 1)"),
            _ => format!("{other} {operator} {edge}"),
        }
    }

    pub(super) fn arithmetic(&mut self, size: usize) -> String {
        if size == 0 {
            return match self.integer() {
                value if value >= 0 && self.chance(5) => format!("{value:#x}"),
                value => value.to_string(),
            };
        }
        let (areas, int) = (self.areas, &Type::Int);
        match self.random.u32(..24) {
            0..3 => {
                self.uses("division");
                let (left, operator) = (self.operand(int, size, 2), self.pick(&["/", "%"]));
                let right = match self.integer() {
                    constant if constant != 0 && self.chance(50) => constant.to_string(),
                    _ if areas.traps => self.operand(int, size, 2),
                    _ => format!("({} | 1)", self.operand(int, size, 2)),
                };
                format!("{left} {operator} {right}")
            }
            3..7 => {
                self.uses("bit operations");
                self.infix(int, &["&", "|", "^", "<<", ">>"], size)
            }
            7 => format!("{}{}", self.pick(&["-", "!"]), self.operand(int, size, 1)),
            8 => self.function(&["ushr", "min", "max"], &[int, int], size),
            9 => self.function(&["abs"], &[int], size),
            10..13 if areas.floats => self.function(&["to_i64"], &[&Type::Float], size),
            13 if areas.text => self.function(&["len"], &[&Type::String], size),
            14 if areas.text => self.function(&["char_code"], &[&Type::Char], size),
            15 if areas.text => {
                let string = self.operand(&Type::String, size, 2);
                let string =
                    if areas.traps && self.chance(30) { string } else { format!("({string} + \"four\")") };
                format!("{string}[{}]", self.index(size))
            }
            _ => self.infix(int, &["+", "+", "-", "*"], size),
        }
    }

    /// Below 4, unless the program may trap.
    pub(super) fn index(&mut self, size: usize) -> String {
        match self.random.u32(..10) {
            0 if self.areas.traps => self.part(&Type::Int, size, 3),
            0..5 => self.random.u32(..4).to_string(),
            _ => format!("{} & 3", self.operand(&Type::Int, size, 3)),
        }
    }

    pub(super) fn float_arithmetic(&mut self, size: usize) -> String {
        self.uses("f64");
        let float = &Type::Float;
        match self.random.u32(..12) {
            _ if size == 0 => self.pick(&FLOATS).to_owned(),
            0..3 => self.function(&["to_f64"], &[&Type::Int], size),
            3 | 4 => {
                self.function(&["sqrt", "floor", "sqrt", "floor", "sin", "cos", "exp", "ln"], &[float], size)
            }
            5 if self.chance(30) => self.function(&["pow"], &[float, float], size),
            5 => format!("-{}", self.operand(float, size, 1)),
            _ => self.infix(float, &["+", "-", "*", "/", "+", "-", "*", "/", "%"], size),
        }
    }

    pub(super) fn logic(&mut self, size: usize) -> String {
        match self.random.u32(..10) {
            _ if size == 0 => self.random.bool().to_string(),
            0..3 if size > 1 => {
                let [left, right] = [(); 2].map(|()| self.condition(size / 2));
                format!("({left}) {} ({right})", self.pick(&["&&", "||"]))
            }
            3 => format!("!({})", self.condition(size - 1)),
            4 => format!("{} & 1 == 0", self.operand(&Type::Int, size, 1)),
            _ => {
                let ty = self.some_scalar();
                self.infix(&ty, &COMPARISONS, size)
            }
        }
    }

    /// A `bool` that is seldom a constant.
    pub(super) fn condition(&mut self, size: usize) -> String {
        if self.chance(15) {
            return self.term(&Type::Bool, size);
        }
        let test = self.logic(size.max(1));
        self.mark(&Type::Bool, &test)
    }

    pub(super) fn character(&mut self, size: usize) -> String {
        self.uses("char");
        match self.random.u32(..4) {
            _ if size == 0 => self.pick(&CHARACTERS).to_owned(),
            0 if self.areas.traps => self.function(&["from_code"], &[&Type::Int], size),
            _ => format!("from_code(64 + ({} & 0x3ff))", self.operand(&Type::Int, size, 1)),
        }
    }

    pub(super) fn string(&mut self, size: usize) -> String {
        self.uses("String");
        match self.random.u32(..8) {
            _ if size == 0 => self.pick(&STRINGS).to_owned(),
            0 if self.areas.traps => {
                format!(
                    "substring({}, {}, {})",
                    self.part(&Type::String, size, 2),
                    self.index(0),
                    self.index(size)
                )
            }
            0 | 1 => {
                format!(
                    "substring(\"four\" + {}, {}, 4)",
                    self.operand(&Type::String, size, 2),
                    self.index(size)
                )
            }
            2..5 => match self.some_scalar() {
                Type::String => self.function(&["to_string"], &[&Type::Char], size),
                ty => self.function(&["to_string"], &[&ty], size),
            },
            _ => self.infix(&Type::String, &["+"], size),
        }
    }

    fn infix(&mut self, ty: &Type, operators: &[&str], size: usize) -> String {
        let mut left = self.operand(ty, size, 2);
        // Where nothing decides a type, as after a jump, an operator takes it for `i64`, and `len` for an array.
        if *ty == Type::String {
            left = format!("({{ let text: String = {left}; text }})");
        }
        format!("{left} {} {}", self.pick(operators), self.operand(ty, size, 2))
    }

    pub(super) fn function(&mut self, names: &[&str], parameters: &[&Type], size: usize) -> String {
        let arguments: Vec<_> = parameters.iter().map(|ty| self.part(ty, size, parameters.len())).collect();
        format!("{}({})", self.pick(names), arguments.join(", "))
    }
}
