import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach } from 'vitest';

// Vitest fails a run whose worker does not turn to its messages for a minute, and these tests never yield by themselves.
beforeEach(() => sleep(1));
