import { element, setText } from "../dom.js";
import { ARROWS } from "../editor.js";
import { VIEWS } from "../views.js";
