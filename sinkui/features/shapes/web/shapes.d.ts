import { decoded, element, setText } from "../../../live/web/dom.js";
import { ARROWS, EDITORS, Editor } from "../../../live/web/editor.js";
import { SVG } from "../../../live/web/rulers.js";
import { VIEWS } from "../../../live/web/views.js";
