//! A mistake in the data.

use minlp_core::model::logic::{DataError, NotDiscrete};

/// A mistake in the data, before the draft has added where in the model it was met.
pub struct Fault(pub(super) Box<(Subject, String)>);

/// What a mistake is blamed on.
pub(super) enum Subject {
    /// The variable, expression or constraint that is being built.
    Item,
    /// A piece of the model's text, in which indices are yet to be filled in.
    Source(&'static str),
    Named(String),
    /// The core's own account.
    Reported(DataError),
}

impl Fault {
    #[cold]
    pub(super) fn new(subject: Subject, reason: impl Into<String>) -> Self {
        Self(Box::new((subject, reason.into())))
    }
}

impl From<DataError> for Fault {
    fn from(error: DataError) -> Self {
        Self::new(Subject::Reported(error), "")
    }
}

impl From<NotDiscrete> for Fault {
    fn from(error: NotDiscrete) -> Self {
        Self::new(Subject::Item, error.to_string())
    }
}
