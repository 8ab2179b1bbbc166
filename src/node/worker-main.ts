// The script of a worker process that the library's `studyInParallel` starts. The command starts itself instead.

import { serveRequests } from './worker.js';

serveRequests();
