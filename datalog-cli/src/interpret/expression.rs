//! A term, ready to be evaluated. Its type is settled when it is made, and never looked at again.

use datalog_runtime::private::Fault;

use super::codecs::Scalar;
use super::machine::{Bindings, Register};

/// A value, unless computing it failed.
pub type Checked<T> = Result<T, Fault>;

/// Computes a value from the bindings.
pub type Computation<T> = Box<dyn Fn(&Bindings) -> Checked<T> + Send + Sync>;

/// A term of type `T`. The leaves are no closures, which saves a call for each.
pub enum Expression<T> {
    Variable(Register),
    Constant(T),
    Computed(Computation<T>),
}

impl<T: Scalar> Expression<T> {
    pub fn computed(compute: impl Fn(&Bindings) -> Checked<T> + Send + Sync + 'static) -> Self {
        Self::Computed(Box::new(compute))
    }

    #[inline(always)]
    pub fn evaluate(&self, bindings: &Bindings) -> Checked<T> {
        match self {
            Self::Variable(register) => Ok(T::decode(bindings.words[*register], bindings.codecs)),
            Self::Constant(value) => Ok(value.clone()),
            Self::Computed(compute) => compute(bindings),
        }
    }

    /// Applies an operator of one argument.
    pub fn map<U: Scalar>(
        self,
        operator: impl Fn(T) -> Checked<U> + Send + Sync + 'static,
    ) -> Expression<U> {
        Expression::computed(move |bindings| operator(self.evaluate(bindings)?))
    }

    /// Applies an operator of two arguments.
    pub fn zip<U: Scalar>(
        self,
        right: Self,
        operator: impl Fn(T, T) -> Checked<U> + Send + Sync + 'static,
    ) -> Expression<U> {
        Expression::computed(move |bindings| {
            operator(self.evaluate(bindings)?, right.evaluate(bindings)?)
        })
    }
}
