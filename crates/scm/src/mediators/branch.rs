//! What a mediator's model is given to move one person, and what it gives back.

/// A value that a copy takes, and with what share.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) value: f64,
    pub(super) share: f64,
}

/// Uniform numbers keyed on a person's own values: fixed for that person, and unbiased over many.
#[derive(Clone, Copy)]
pub(super) struct Dither {
    pub(super) rank: f64,
    pub(super) rounding: f64,
    pub(super) thinning: f64,
}
