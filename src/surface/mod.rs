//! One wall point.
