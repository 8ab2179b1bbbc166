import { expose } from 'comlink';
import { Engine } from './engine/engine.js';

expose(new Engine());
