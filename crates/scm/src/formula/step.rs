/// One instruction of a stack machine.
#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    Number(f64),
    Input(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    Ternary(fn(f64, f64, f64) -> f64),
}
