import { element, icon, setText, unpack } from "../dom.js";
import { ICONS } from "../icons.js";
import { THUMBNAIL } from "../pins.js";
import { VIEWS } from "../views.js";
