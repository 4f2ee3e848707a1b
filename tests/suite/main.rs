//! Tests through the public API and the binary. They need nothing outside this repository.

mod advice;
mod api;
mod arithmetic;
mod assumptions;
mod bindings;
mod cases;
mod causes;
mod command_line;
mod conform_reports;
mod conformance;
mod dialects;
mod docs;
#[path = "../support/draft.rs"]
mod draft;
mod effort;
mod encodings;
mod errors;
#[path = "../support/everyday.rs"]
mod everyday;
#[path = "../support/families.rs"]
mod families;
mod findings;
mod formats;
mod guards;
mod layout;
mod limits;
mod log_rules;
mod logs;
mod loops;
mod notations;
mod nullable;
mod paper;
#[path = "../support/process_tree.rs"]
mod process_tree;
mod prom;
mod promises;
mod released;
mod repair;
mod samples;
mod sarif;
mod scale;
mod serve;
#[path = "../support/server.rs"]
mod server;
mod strategies;
mod streams;
mod support;
mod text_format;
mod witness_logs;
