//! Drops the columns that nothing uses.

use super::{Argument, Definition, Graph, LinearRow};

impl Graph {
    /// The graph without the columns on which neither the objective nor a constraint depends.
    pub fn pruned(self) -> Self {
        let mut used: Vec<bool> = self.optional.iter().map(|optional| !optional).collect();
        for column in (self.variable_count..self.column_count()).rev() {
            if used[column] {
                self.operands(column).for_each(|operand| used[operand] = true);
            }
        }
        let kept: Vec<usize> = (0..used.len()).filter(|&column| used[column]).collect();
        let mut places = vec![0; used.len()];
        kept.iter().enumerate().for_each(|(place, &column)| places[column] = place);
        let moved = |x: Argument| Argument { column: places[x.column], ..x };
        let definition = |&column: &usize| match self.definitions[column] {
            Definition::Unary(op, x) => Definition::Unary(op, moved(x)),
            Definition::Binary(op, a, b) => Definition::Binary(op, moved(a), moved(b)),
            other => other,
        };
        let mut graph = Self {
            variable_count: self.variable_count,
            definitions: kept.iter().map(definition).collect(),
            bounds: kept.iter().map(|&column| self.bounds[column]).collect(),
            integer: kept.iter().map(|&column| self.integer[column]).collect(),
            optional: kept.iter().map(|&column| self.optional[column]).collect(),
            ..Self::default()
        };
        for (index, row) in
            self.rows.iter().enumerate().filter(|(_, row)| row.defines.is_none_or(|own| used[own]))
        {
            let (start, defines) = (graph.entries.len(), row.defines.map(|column| places[column]));
            if let Some(column) = defines {
                graph.definitions[column] = Definition::Sum(graph.rows.len());
            } else if index == self.objective {
                graph.objective = graph.rows.len();
            }
            graph
                .entries
                .extend(self.entries(index).iter().map(|&(column, weight)| (places[column], weight)));
            graph.rows.push(LinearRow { entries: start..graph.entries.len(), defines, ..*row });
        }
        graph
    }
}
