/// A term of the interpreted language.
pub data Term {
    Number(n: i64),
    Variable(name: String),
    Binary(operator: Operator, left: Term, right: Term),
    If(test: Term, then: Term, otherwise: Term),
    /// A function that calls itself `name`.
    Lambda(name: String, parameter: String, body: Term),
    Apply(function: Term, argument: Term),
}

/// `Less` gives 1 or 0.
pub data Operator { Add, Subtract, Multiply, Divide, Less }

/// What came of running a term.
pub data Outcome { Done(n: i64), Failed(reason: String) }

data Value { Integer(n: i64), Closure(call: fn(Value) -> Value) }
data Scope { Empty, Bind(name: String, value: Value, outer: Scope) }

exception Stuck(reason: String)

/// Runs a term whose value is a number.
pub def run(term: Term): Outcome {
    try { Done(integer(eval(term, Empty))) } catch { Stuck(reason) => Failed(reason) }
}

// A tail call of the interpreted program is a tail call here, so it takes no stack.
def eval(term: Term, scope: Scope): Value {
    term.case {
        Number(n) => Integer(n),
        Variable(name) => find(name, scope),
        Binary(operator, left, right) =>
            Integer(operate(operator, integer(eval(left, scope)), integer(eval(right, scope)))),
        If(test, then, otherwise) =>
            eval(if integer(eval(test, scope)) != 0 { then } else { otherwise }, scope),
        Lambda(name, parameter, body) =>
            def call(argument) { eval(body, Bind(parameter, argument, Bind(name, Closure(call), scope))) }
            Closure(call),
        Apply(function, argument) => eval(function, scope).case {
            Closure(call) => call(eval(argument, scope)),
            Integer(n) => raise Stuck(to_string(n) + " is not a function"),
        },
    }
}

def find(name, scope) {
    scope.case {
        Empty => raise Stuck("`" + name + "` is not defined"),
        Bind(bound, value, outer) => if bound == name { value } else { find(name, outer) },
    }
}

def integer(value) {
    value.case { Integer(n) => n, Closure(_) => raise Stuck("a function is not a number") }
}

def operate(operator, a, b) {
    operator.case {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Less => if a < b { 1 } else { 0 },
    }
}
