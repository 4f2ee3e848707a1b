//! x
#![allow(dead_code, unused_imports)]
mod base;
mod formats;
mod model;
mod sets;
mod syntax;
