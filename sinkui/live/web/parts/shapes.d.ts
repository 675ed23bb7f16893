import { decoded, element, setText } from "../dom.js";
import { ARROWS, EDITORS, Editor } from "../editor.js";
import { SVG } from "../rulers.js";
import { VIEWS } from "../views.js";
