// The views and editors of single pages. Each adds itself to VIEWS or EDITORS.
import "./brush.js";
import "./by_hand.js";
import "./move.js";
import "./picture.js";
import "./shapes.js";
import "./sheet.js";
import "./table.js";
