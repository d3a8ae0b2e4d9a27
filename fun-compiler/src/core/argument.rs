//! One view of the arguments of Core and of CoreV, for code that works on both.

use super::{Argument, Consumer, Producer};
use crate::ir::Var;

pub trait AnyArgument: Sized {
    fn view(&self) -> ArgumentView<'_, Self>;
}

pub enum ArgumentView<'a, A> {
    /// A variable or a covariable.
    Name(Var),
    Producer(&'a Producer<A>),
    Consumer(&'a Consumer<A>),
}

impl AnyArgument for Argument {
    fn view(&self) -> ArgumentView<'_, Self> {
        match self {
            Self::Producer(producer) => ArgumentView::Producer(producer),
            Self::Consumer(consumer) => ArgumentView::Consumer(consumer),
        }
    }
}

impl AnyArgument for Var {
    fn view(&self) -> ArgumentView<'_, Self> {
        ArgumentView::Name(*self)
    }
}
