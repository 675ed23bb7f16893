import { element, setText } from "../../../live/web/dom.js";
import { ARROWS, EDITORS, Editor, onGrid, put, SKETCH_TOP } from "../../../live/web/editor.js";
