//! Literals, comparisons and the one table of primitive operations.

use super::{SiteId, TypeId, Types};
use crate::abi::Trap;

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    String(String),
}

impl Literal {
    pub fn ty(&self) -> TypeId {
        match self {
            Self::Int(_) => Types::INT,
            Self::Float(_) => Types::FLOAT,
            Self::String(_) => Types::STRING,
        }
    }
}

/// A test on two integers (signed) or two floats (where only `NotEqual` holds of a NaN).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    /// The comparison of integers that holds where this one does not.
    pub fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The same test with its operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    pub fn spelling(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}

/// How a call from Rust ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// The paper's `done`, with the entry's results as arguments.
    Done,
    /// [`Trap::Exit`] has its status as argument; the others have none.
    Trap(Trap, Option<SiteId>),
}

/// The type of a primitive's operand or result. `Any` is one type throughout an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Int,
    Float,
    String,
    Unit,
    Any,
    RefOfAny,
    ArrayOfAny,
    /// An `Array[i64]` that only the runtime looks into.
    Opaque,
}

/// What a primitive does with an operand's reference. A result always comes with its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// The operand is only looked at, and stays its holder's.
    Read(Shape),
    /// The operand is stored.
    Take(Shape),
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $variant:ident $name:literal ($($mode:ident $shape:ident),*) -> $result:ident;)*) => {
        /// An operation that returns to the next statement, or traps. An operand or result of a
        /// codata type is a by-name value, which the operation does not run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($(#[$doc])* $variant,)*
        }

        impl Primitive {
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The operands that it always has.
            pub fn fixed_operands(self) -> &'static [Operand] {
                match self { $(Self::$variant => &[$(Operand::$mode(Shape::$shape)),*],)* }
            }

            pub fn result(self) -> Shape {
                match self { $(Self::$variant => Shape::$result,)* }
            }
        }
    };
}

impl Primitive {
    pub fn calls_back(self) -> bool {
        matches!(self, Self::CallExtern | Self::CallClosure)
    }

    /// Endless for one that calls back.
    pub fn operands(self) -> impl Iterator<Item = Operand> {
        let further = self.calls_back().then_some(Operand::Take(Shape::Any)).into_iter().cycle();
        self.fixed_operands().iter().copied().chain(further)
    }

    /// Whether it only computes a number from numbers.
    pub fn is_arithmetic(self) -> bool {
        let is_number = |shape: Shape| matches!(shape, Shape::Int | Shape::Float);
        let takes_numbers =
            self.operands().all(|operand| matches!(operand, Operand::Read(shape) if is_number(shape)));
        let reads_state =
            self.reads_slice() || self.calls_back() || matches!(self, Self::GetCall | Self::IsCallActive);
        takes_numbers && is_number(self.result()) && !reads_state
    }

    fn reads_slice(self) -> bool {
        matches!(self, Self::GetU8 | Self::GetI32 | Self::GetU32 | Self::Get64 | Self::GetF32 | Self::GetF64)
    }

    pub fn allocates(self) -> bool {
        self.calls_back() || matches!(self.result(), Shape::String | Shape::RefOfAny | Shape::ArrayOfAny)
    }

    /// Whether it can print, write or trap, other than by running out of memory.
    pub fn has_effect(self) -> bool {
        use Primitive as P;
        let traps = matches!(
            self,
            P::Divide
                | P::Remainder
                | P::CheckChar
                | P::StringByte
                | P::Substring
                | P::NewArray
                | P::GetElement
        );
        traps || self.reads_slice() || self.calls_back() || self.result() == Shape::Unit
    }
}

primitives! {
    Add "add" (Read Int, Read Int) -> Int;
    Subtract "sub" (Read Int, Read Int) -> Int;
    Multiply "mul" (Read Int, Read Int) -> Int;
    /// Truncates and wraps; traps on a zero divisor.
    Divide "div" (Read Int, Read Int) -> Int;
    /// Has the dividend's sign; traps on a zero divisor.
    Remainder "rem" (Read Int, Read Int) -> Int;
    And "and" (Read Int, Read Int) -> Int;
    Or "or" (Read Int, Read Int) -> Int;
    Xor "xor" (Read Int, Read Int) -> Int;
    /// Like the other shifts, takes its count mod 64.
    ShiftLeft "shl" (Read Int, Read Int) -> Int;
    ShiftRight "shr" (Read Int, Read Int) -> Int;
    ShiftRightLogical "ushr" (Read Int, Read Int) -> Int;

    FloatAdd "fadd" (Read Float, Read Float) -> Float;
    FloatSubtract "fsub" (Read Float, Read Float) -> Float;
    FloatMultiply "fmul" (Read Float, Read Float) -> Float;
    FloatDivide "fdiv" (Read Float, Read Float) -> Float;
    FloatRemainder "frem" (Read Float, Read Float) -> Float;
    FloatNegate "fneg" (Read Float) -> Float;
    SquareRoot "sqrt" (Read Float) -> Float;
    Floor "floor" (Read Float) -> Float;
    Sine "sin" (Read Float) -> Float;
    Cosine "cos" (Read Float) -> Float;
    Exponential "exp" (Read Float) -> Float;
    Logarithm "ln" (Read Float) -> Float;
    Power "pow" (Read Float, Read Float) -> Float;
    IntToFloat "to_f64" (Read Int) -> Float;
    /// Saturates, as Rust's `as`.
    FloatToInt "to_i64" (Read Float) -> Int;

    /// Its operand; traps with `index out of bounds` unless that is the code of a `char`.
    CheckChar "from_code" (Read Int) -> Int;
    StringLength "string_len" (Read String) -> Int;
    /// Traps out of bounds.
    StringByte "string_byte" (Read String, Read Int) -> Int;
    Concatenate "concat" (Read String, Read String) -> String;
    /// Traps out of bounds or inside a character.
    Substring "substring" (Read String, Read Int, Read Int) -> String;
    /// -1, 0 or 1, by the order of the bytes.
    CompareStrings "string_compare" (Read String, Read String) -> Int;
    /// 0 exactly if they are equal.
    StringsDiffer "string_differs" (Read String, Read String) -> Int;
    IntToString "int_to_string" (Read Int) -> String;
    FloatToString "float_to_string" (Read Float) -> String;
    CharToString "char_to_string" (Read Int) -> String;

    PrintInt "print_i64" (Read Int) -> Unit;
    PrintIntLine "println_i64" (Read Int) -> Unit;
    Print "print" (Read String) -> Unit;
    PrintLine "println" (Read String) -> Unit;

    NewRef "ref" (Take Any) -> RefOfAny;
    GetRef "get" (Read RefOfAny) -> Any;
    SetRef "set" (Read RefOfAny, Take Any) -> Unit;
    /// Traps with `index out of bounds` on a negative length.
    NewArray "array" (Read Int, Read Any) -> ArrayOfAny;
    ArrayLength "array_len" (Read ArrayOfAny) -> Int;
    /// Traps out of bounds.
    GetElement "array_get" (Read ArrayOfAny, Read Int) -> Any;
    /// Traps out of bounds.
    SetElement "array_set" (Read ArrayOfAny, Read Int, Take Any) -> Unit;

    /// Reads the one variable that belongs to the whole call from Rust: the list of the `Lazy`s
    /// being forced. A program uses it at one data type, whose first constructor has no fields and
    /// is its value at the start, and whose other constructors have some.
    GetForcing "get_forcing" () -> Any;
    SetForcing "set_forcing" (Take Any) -> Unit;

    /// An element of a Rust slice, from its address, its length and an index. All of these trap out of bounds.
    GetU8 "get_u8" (Read Int, Read Int, Read Int) -> Int;
    GetI32 "get_i32" (Read Int, Read Int, Read Int) -> Int;
    GetU32 "get_u32" (Read Int, Read Int, Read Int) -> Int;
    Get64 "get_64" (Read Int, Read Int, Read Int) -> Int;
    GetF32 "get_f32" (Read Int, Read Int, Read Int) -> Float;
    GetF64 "get_f64" (Read Int, Read Int, Read Int) -> Float;
    /// Converts the value as Rust's `as` does.
    Set8 "set_8" (Read Int, Read Int, Read Int, Read Int) -> Unit;
    Set32 "set_32" (Read Int, Read Int, Read Int, Read Int) -> Unit;
    Set64 "set_64" (Read Int, Read Int, Read Int, Read Int) -> Unit;
    SetF32 "set_f32" (Read Int, Read Int, Read Int, Read Float) -> Unit;
    SetF64 "set_f64" (Read Int, Read Int, Read Int, Read Float) -> Unit;

    /// Calls the `extern def` with that number. It takes any number of further operands, of any types,
    /// each of which is one word for Rust.
    CallExtern "call_extern" (Read Int) -> Any;
    /// The same for a Rust closure, which is an opaque `Array[i64]`.
    CallClosure "call_closure" (Read Opaque) -> Any;
    /// The number of the running call from Rust.
    GetCall "get_call" () -> Int;
    /// 1 if the call with that number is running or waits for a callback, and otherwise 0.
    IsCallActive "is_call_active" (Read Int) -> Int;
}
