//! The terms once the roles are found, each as the [`TermModel`] that answers for it.

mod draws;
mod kinds;
mod links;
mod marks;
mod vectors;
