// Starts the page that `--html` writes.
import { mountViewer } from "./viewer.js";

mountViewer();
