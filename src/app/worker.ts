// The script of a web worker. It serves one `Engine`, whose methods the page calls through Comlink.

import { expose } from 'comlink';
import { Engine } from './engine/engine.js';

expose(new Engine());
