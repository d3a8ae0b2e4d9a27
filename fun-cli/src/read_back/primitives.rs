//! Writes literals, primitives and traps with what Fun has built in.

use super::Reader;
use super::erased::{Access, Place, Role};
use super::text::{Binds, Term};
use fun_compiler::abi::Trap;
use fun_compiler::ir::{Literal, Primitive, Types, Var};

/// Something that belongs to a whole call from Rust.
pub struct State {
    pub name: String,
    pub ty: String,
    pub initial: String,
}

impl State {
    pub fn parameter(&self) -> String {
        format!("{}: {}", self.name, self.ty)
    }
}

impl Reader<'_> {
    pub fn literal(&mut self, var: Var, literal: &Literal) {
        let signed = |text: String| {
            Term::new(if text.starts_with('-') { Binds::AsPrefix } else { Binds::Tightly }, text)
        };
        let term = match literal {
            Literal::Int(number) => signed(number.to_string()),
            Literal::Float(number) if number.is_finite() => signed(format!("{number:?}")),
            Literal::Float(number) => {
                let dividend = if number.is_nan() { 0.0 } else { number.signum() };
                Term::new(Binds::AsProduct, format!("{dividend:?} / 0.0"))
            }
            Literal::String(text) => format!("{text:?}").into(),
        };
        if self.exits.uses(var) > 1 && term.phrase().is_none() {
            return self.define(var, term);
        }
        self.routine.constants.insert(var, term);
    }

    pub fn primitive(&mut self, var: Var, primitive: Primitive, arguments: &[Var]) {
        let term = match primitive {
            Primitive::CallExtern | Primitive::CallClosure => self.callback(var, primitive, arguments),
            _ if super::exits::is_on_slice(primitive) => self.slice_access(arguments),
            _ => self.operation(primitive, arguments),
        };
        if self.tables.slot(var).ty == Types::UNIT {
            self.routine.constants.insert(var, "()".into());
            self.routine.block.push_effect(term);
        } else {
            self.define_stored(var, term);
        }
    }

    pub fn trap(&mut self, trap: Trap, arguments: &[Var]) -> Term {
        let text = match trap {
            Trap::Exit => format!("exit {}", self.operand(arguments[0])),
            Trap::DivisionByZero => "exit 1 / 0".to_owned(),
            Trap::IndexOutOfBounds => "exit \"\"[0]".to_owned(),
            Trap::UncaughtException => {
                let name = self.helper("uncaught", |this, name| {
                    let exception = this.names.members.fresh("Uncaught");
                    this.declarations.push(format!("exception {exception}").into());
                    format!("def {name}[A](): A {{ raise {exception} }}")
                });
                name + "()"
            }
            Trap::LazyCycle => {
                let name = self.helper("lazy_cycle", |this, name| {
                    _ = ["ref", "get", "set", "force"].map(|name| this.names.builtin(name));
                    let lines = [
                        "let cell = ref(lazy { 0 });",
                        "set(cell, lazy { let itself = get(cell); set(cell, lazy { 0 }); force(itself) });",
                        "exit force(get(cell))",
                    ];
                    Term::braced(format!("def {name}[A](): A "), lines.map(Term::from).into()).to_string()
                });
                name + "()"
            }
            Trap::StaleLabel => return self.unreachable(),
            Trap::StackOverflow | Trap::OutOfMemory | Trap::Output | Trap::Panic => {
                panic!("read back: no statement stops with {trap:?}")
            }
        };
        Term::new(Binds::Loosely, text)
    }

    /// A term of any type, for a place that no run gets to.
    pub fn unreachable(&mut self) -> Term {
        let name = self.helper("unreachable", |_, name| format!("def {name}[A](): A {{ exit 1 / 0 }}"));
        Term::new(Binds::Loosely, name + "()")
    }

    /// All that the program keeps for a call from Rust.
    pub fn call_state(&mut self) -> Vec<State> {
        let forcing = self.erased.forcing.map(|ty| ("running_lazies", self.ty(ty), self.symbol(ty, 0, &[])));
        let call = self.erased.numbers_calls.then(|| ("this_call", "bool".to_owned(), "false".into()));
        let states = forcing.into_iter().chain(call).map(|(stem, ty, value)| State {
            name: self.names.helper(stem).0,
            ty: format!("{}[{ty}]", self.names.builtin("Ref")),
            initial: format!("{}({value})", self.names.builtin("ref")),
        });
        states.collect()
    }

    /// What the current routine has of it.
    pub fn own_call_state(&mut self) -> Vec<State> {
        if self.routine.has_call_state { self.call_state() } else { Vec::new() }
    }

    pub fn call_state_arguments(&mut self, are_needed: bool) -> Vec<Term> {
        let states = if are_needed { self.call_state() } else { Vec::new() };
        states.into_iter().map(|state| state.name.into()).collect()
    }

    pub fn builtin(&mut self, name: &'static str, operands: &[impl std::fmt::Display]) -> Term {
        Term::call(self.names.builtin(name), operands)
    }

    fn operation(&mut self, primitive: Primitive, arguments: &[Var]) -> Term {
        use Primitive as P;
        let mut operands = self.operands(arguments);
        if let (P::NewRef | P::SetRef | P::NewArray | P::SetElement, Some(&content)) =
            (primitive, arguments.last())
        {
            let value = operands.remove(arguments.len() - 1);
            operands.push(self.stored(self.tables.slot(content).ty, value));
        }
        let infix = |operator, binds| Term::infix(&operands[0], operator, binds, &operands[1]);
        let function = match primitive {
            P::Add | P::FloatAdd | P::Concatenate => return infix("+", Binds::AsSum),
            P::Subtract | P::FloatSubtract => return infix("-", Binds::AsSum),
            P::Multiply | P::FloatMultiply => return infix("*", Binds::AsProduct),
            P::Divide | P::FloatDivide => return infix("/", Binds::AsProduct),
            P::Remainder | P::FloatRemainder => return infix("%", Binds::AsProduct),
            P::And => return infix("&", Binds::AsAnd),
            P::Or => return infix("|", Binds::AsOr),
            P::Xor => return infix("^", Binds::AsXor),
            P::ShiftLeft => return infix("<<", Binds::AsShift),
            P::ShiftRight => return infix(">>", Binds::AsShift),
            P::FloatNegate => {
                return Term::new(Binds::AsPrefix, format!("-{}", operands[0].operand(Binds::AsObservation)));
            }
            P::StringByte | P::GetElement | P::SetElement => return index(&operands),
            P::CompareStrings | P::StringsDiffer => {
                let name = self.helper("compare", |this, name| {
                    let string = this.names.builtin("String");
                    format!("def {name}(a: {string}, b: {string}): i64 {{ if a < b {{ -1 }} else if a > b {{ 1 }} else {{ 0 }} }}")
                });
                return Term::call(name, &operands);
            }
            P::CheckChar | P::CharToString => {
                operands = vec![self.builtin("from_code", &operands)];
                if primitive == P::CheckChar { "char_code" } else { "to_string" }
            }
            P::GetForcing | P::SetForcing => {
                operands.insert(0, self.names.helper("running_lazies").0.into());
                if primitive == P::GetForcing { "get" } else { "set" }
            }
            P::GetCall => return self.names.helper("this_call").0.into(),
            P::IsCallActive => {
                operands.push(self.names.helper("this_call").0.into());
                return Term::call(self.is_same_call(), &operands);
            }
            P::StringLength | P::ArrayLength => "len",
            P::IntToString | P::FloatToString => "to_string",
            P::ShiftRightLogical | P::SquareRoot | P::Floor | P::Sine | P::Cosine | P::Exponential => {
                primitive.name()
            }
            P::Logarithm | P::Power | P::IntToFloat | P::FloatToInt | P::Substring => primitive.name(),
            P::PrintInt | P::PrintIntLine | P::Print | P::PrintLine => primitive.name(),
            P::NewRef | P::GetRef | P::SetRef | P::NewArray => primitive.name(),
            P::GetU8 | P::GetI32 | P::GetU32 | P::Get64 | P::GetF32 | P::GetF64 | P::CallExtern => {
                unreachable!("read back: it reaches into Rust")
            }
            P::Set8 | P::Set32 | P::Set64 | P::SetF32 | P::SetF64 | P::CallClosure => {
                unreachable!("read back: it reaches into Rust")
            }
        };
        self.builtin(function, &operands)
    }

    /// A call can tell whether a `Ref` is its own, but not whether another's waits for a callback.
    fn is_same_call(&mut self) -> String {
        self.helper("is_same_call", |this, name| {
            let [cell, ..] = ["Ref", "get", "set"].map(|name| this.names.builtin(name));
            let lines = ["set(a, false);", "set(b, true);", "if get(a) { 1 } else { 0 }"].map(Term::from);
            Term::braced(format!("def {name}(a: {cell}[bool], b: {cell}[bool]): i64 "), lines.into())
                .to_string()
        })
    }

    fn slice_access(&mut self, arguments: &[Var]) -> Term {
        let operands = self.operands(&[&arguments[..1], &arguments[2..]].concat());
        let writes = operands.len() == 3;
        match self.erased.role(Place::Variable(arguments[0])) {
            Some(&Role::Slice(element, Access::Either)) => {
                let stem = format!("{}_{element}", if writes { "write" } else { "read" });
                let name = self.helper(&stem, |this, name| {
                    let [ty, shared, mutable] = this.either_slice(element);
                    let number = if element.starts_with('f') { "f64" } else { "i64" };
                    let (rest, bodies) = match writes {
                        true => {
                            (format!(", value: {number}): ()"), [this.unreachable(), "s[i] = value".into()])
                        }
                        false => (format!("): {number}"), ["s[i]".into(), "s[i]".into()]),
                    };
                    let arms =
                        [shared, mutable].into_iter().zip(bodies).map(|(it, body)| (it + "(s)", vec![body]));
                    let body = Term::clauses("slice.case ", arms.collect());
                    Term::braced(format!("def {name}(slice: {ty}, i: i64{rest} "), vec![body]).to_string()
                });
                Term::call(name, &operands)
            }
            Some(&Role::Slice(_, access)) if !writes || access == Access::Mutable => index(&operands),
            // No slice that allows this gets here.
            _ => self.unreachable(),
        }
    }
}

/// `a[i]` or `a[i] = v`
fn index(operands: &[Term]) -> Term {
    let element = format!("{}[{}]", operands[0].operand(Binds::Tightly), operands[1]);
    match operands.get(2) {
        Some(value) => Term::new(Binds::Loosely, format!("{element} = {value}")),
        None => element.into(),
    }
}
