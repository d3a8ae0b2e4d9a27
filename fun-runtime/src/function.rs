//! Function values, as Rust holds them.

use crate::call::or_panic;
use crate::error::Error;
use crate::handle::Handle;
use std::rc::Rc;

/// A function that Fun has given to Rust, such as a `Function<fn(i64) -> bool>`.
///
/// Run it with `call` or `try_call`. Each argument has its parameter's type, except that a `&str` will do for
/// a `String` and a closure for a `Function`. Cloning is O(1), and it stays on the thread that made it.
///
/// Where a type asks for one, as in the argument of a generic handle, `Function::from` takes a closure.
pub struct Function<F: FunctionType>(Code<F>);

enum Code<F: FunctionType> {
    Fun(Handle, &'static Caller<F>),
    Rust(Rc<dyn Fn(F::Arguments) -> F::Output>),
}

/// Calls the functions of one type of one program, which its address stands for.
pub type Caller<F> =
    unsafe fn(Handle, <F as FunctionType>::Arguments) -> Result<<F as FunctionType>::Output, Error>;

/// `fn(A, B) -> R`, for up to 16 parameters.
#[diagnostic::on_unimplemented(
    message = "a `Function` must be of a type `fn(…) -> R`, with no more parameters than the limit of 16",
    label = "gather some parameters in a tuple or a `data` type"
)]
pub trait FunctionType: 'static {
    /// `(A, B)`
    type Arguments;
    /// `R`
    type Output;
}

/// What will do for a `T`.
pub trait Argument<T> {
    /// The `T`.
    fn convert(self) -> T;
}

impl<T> Argument<T> for T {
    fn convert(self) -> T {
        self
    }
}

impl Argument<String> for &str {
    fn convert(self) -> String {
        self.to_owned()
    }
}

impl<F: FunctionType> Clone for Function<F> {
    fn clone(&self) -> Self {
        Self(match &self.0 {
            Code::Fun(handle, caller) => Code::Fun(handle.clone(), caller),
            Code::Rust(closure) => Code::Rust(closure.clone()),
        })
    }
}

/// # Safety
///
/// `caller` can call `handle`.
pub unsafe fn function<F: FunctionType>(handle: Handle, caller: &'static Caller<F>) -> Function<F> {
    Function(Code::Fun(handle, caller))
}

/// The function's own handle, if it is of the program and the type that `caller` stands for.
pub fn own_handle<F: FunctionType>(function: Function<F>, caller: &Caller<F>) -> Result<Handle, Function<F>> {
    match function.0 {
        Code::Fun(handle, own) if std::ptr::eq(own, caller) => Ok(handle),
        code => Err(Function(code)),
    }
}

/// `try_call`, with the arguments in a tuple.
#[inline]
pub fn apply<F: FunctionType>(function: &Function<F>, arguments: F::Arguments) -> Result<F::Output, Error> {
    match &function.0 {
        // SAFETY: promised to `function`.
        Code::Fun(handle, caller) => unsafe { caller(handle.clone(), arguments) },
        Code::Rust(closure) => Ok(closure(arguments)),
    }
}

/// Implements `Function` for these parameters, and for each shorter list.
macro_rules! arities {
    ([$($name:ident $ty:ident)*] $($next_name:ident $next_ty:ident $($rest:ident)*)?) => {
        impl<$($ty: 'static,)* R: 'static> FunctionType for fn($($ty),*) -> R {
            type Arguments = ($($ty,)*);
            type Output = R;
        }

        #[allow(clippy::too_many_arguments)]
        impl<$($ty: 'static,)* R: 'static> Function<fn($($ty),*) -> R> {
            /// Calls the function.
            ///
            /// # Panics
            ///
            /// If the Fun code traps. `try_call` returns the error instead.
            #[track_caller]
            pub fn call(&self, $($name: impl Argument<$ty>),*) -> R {
                or_panic(self.try_call($($name),*))
            }

            /// Calls the function.
            ///
            /// # Errors
            ///
            /// If the Fun code traps. All that the call held is then released.
            pub fn try_call(&self, $($name: impl Argument<$ty>),*) -> Result<R, Error> {
                apply(self, ($($name.convert(),)*))
            }
        }

        impl<$($ty: 'static,)* R: 'static, Closure> From<Closure> for Function<fn($($ty),*) -> R>
        where
            Closure: Fn($($ty),*) -> R + 'static,
        {
            fn from(closure: Closure) -> Self {
                Self(Code::Rust(Rc::new(move |($($name,)*)| closure($($name),*))))
            }
        }

        impl<$($ty: 'static,)* R: 'static, Closure> Argument<Function<fn($($ty),*) -> R>> for Closure
        where
            Closure: Fn($($ty),*) -> R + 'static,
        {
            fn convert(self) -> Function<fn($($ty),*) -> R> {
                self.into()
            }
        }

        arities!(@next [$($name $ty)*] $($next_name $next_ty $($rest)*)?);
    };
    (@next [$($done:ident)*]) => {};
    (@next [$($done:ident)*] $name:ident $ty:ident $($rest:ident)*) => {
        arities!([$($done)* $name $ty] $($rest)*);
    };
}

arities!([] a A b B c C d D e E f F g G h H i I j J k K l L m M n N o O p P);
