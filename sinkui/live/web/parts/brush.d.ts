import { element, setText } from "../dom.js";
import { ARROWS, EDITORS, Editor, onGrid, put, SKETCH_TOP } from "../editor.js";
