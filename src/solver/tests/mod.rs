pub(super) struct Manufactured;
impl super::Solver<'_> {
    pub(super) fn manufacture(&mut self, _time: f64) {}
}
