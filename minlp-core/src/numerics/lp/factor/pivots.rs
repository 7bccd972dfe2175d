//! The order in which the rows and columns of the kernel are eliminated.

/// A smaller pivot means that the matrix is singular.
pub const SINGULAR: f64 = 1e-11;
/// The position of a row or column that has none.
pub const NONE: usize = usize::MAX;

#[derive(Clone, Debug, Default)]
pub struct Pivots {
    pub size: usize,
    pub row_position: Vec<usize>,
    pub column_position: Vec<usize>,
    /// The row, the column and the inverse of each pivot so far.
    pub order: Vec<(usize, usize, f64)>,
}

impl Pivots {
    pub fn begin(&mut self, size: usize) {
        self.size = size;
        for positions in [&mut self.row_position, &mut self.column_position] {
            positions.clear();
            positions.resize(size, NONE);
        }
        self.order.clear();
    }

    #[inline]
    pub fn push(&mut self, row: usize, column: usize, value: f64) {
        self.row_position[row] = self.order.len();
        self.column_position[column] = self.order.len();
        self.order.push((row, column, 1.0 / value));
    }
}
