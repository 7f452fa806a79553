// Generated from openapi/server.yaml by `npm run generate`. Do not edit.
export const spec: Record<string, unknown> = {
 "openapi": "3.0.0",
 "info": {
  "title": "Veranda server routes",
  "version": "1.0.0",
  "description": "The routes that belong to the server and to no app.",
  "license": {
   "name": "MIT",
   "url": "https://opensource.org/license/mit"
  }
 },
 "servers": [
  {
   "url": "/"
  }
 ],
 "security": [],
 "tags": [
  {
   "name": "Server",
   "description": "Health, pages, specs and static files."
  }
 ],
 "paths": {
  "/": {
   "get": {
    "operationId": "readHomePage",
    "tags": [
     "Server"
    ],
    "summary": "Read the page that leads to the apps and the specs",
    "security": [],
    "x-any-parameters": true,
    "responses": {
     "200": {
      "description": "A page of links.",
      "content": {
       "text/html": {
        "schema": {
         "type": "string"
        }
       }
      }
     },
     "400": {
      "$ref": "#/components/responses/Failure"
     },
     "429": {
      "$ref": "#/components/responses/Failure"
     },
     "default": {
      "$ref": "#/components/responses/Failure"
     }
    }
   }
  },
  "/openapi/{name}": {
   "get": {
    "operationId": "readSpec",
    "tags": [
     "Server"
    ],
    "summary": "Read one of the server's OpenAPI specs",
    "security": [],
    "x-any-parameters": true,
    "parameters": [
     {
      "name": "name",
      "in": "path",
      "required": true,
      "description": "`v2`, `v1` or `server`. Add `.json` or `.yaml` to get that format whatever `Accept` says.",
      "schema": {
       "type": "string"
      },
      "example": "v2"
     }
    ],
    "responses": {
     "200": {
      "description": "The spec as JSON, or Swagger UI showing it if `Accept` contains `text/html`.",
      "content": {
       "application/json": {
        "schema": {
         "type": "object",
         "additionalProperties": true
        }
       },
       "application/yaml": {
        "schema": {
         "type": "string"
        }
       },
       "text/html": {
        "schema": {
         "type": "string"
        }
       }
      }
     },
     "404": {
      "$ref": "#/components/responses/Failure"
     },
     "429": {
      "$ref": "#/components/responses/Failure"
     },
     "default": {
      "$ref": "#/components/responses/Failure"
     }
    }
   }
  },
  "/api/check": {
   "get": {
    "operationId": "check",
    "tags": [
     "Server"
    ],
    "summary": "Check that the server is ready",
    "security": [],
    "x-any-parameters": true,
    "responses": {
     "200": {
      "description": "The text `ok`.",
      "content": {
       "text/plain": {
        "schema": {
         "type": "string",
         "enum": [
          "ok"
         ]
        }
       }
      }
     },
     "400": {
      "$ref": "#/components/responses/Failure"
     },
     "429": {
      "$ref": "#/components/responses/Failure"
     },
     "default": {
      "$ref": "#/components/responses/Failure"
     }
    }
   },
   "post": {
    "operationId": "checkByPost",
    "tags": [
     "Server"
    ],
    "summary": "Check that the server is ready, by POST",
    "security": [],
    "x-any-parameters": true,
    "responses": {
     "200": {
      "description": "The text `ok`.",
      "content": {
       "text/plain": {
        "schema": {
         "type": "string",
         "enum": [
          "ok"
         ]
        }
       }
      }
     },
     "400": {
      "$ref": "#/components/responses/Failure"
     },
     "429": {
      "$ref": "#/components/responses/Failure"
     },
     "default": {
      "$ref": "#/components/responses/Failure"
     }
    }
   }
  },
  "/assets/{file}": {
   "get": {
    "operationId": "readAsset",
    "tags": [
     "Server"
    ],
    "summary": "Read a script or style sheet of the server's pages",
    "security": [],
    "x-any-parameters": true,
    "parameters": [
     {
      "name": "file",
      "in": "path",
      "required": true,
      "schema": {
       "type": "string"
      }
     }
    ],
    "responses": {
     "200": {
      "description": "The file.",
      "content": {
       "*/*": {
        "schema": {
         "type": "string",
         "format": "binary"
        }
       }
      }
     },
     "404": {
      "$ref": "#/components/responses/Failure"
     },
     "429": {
      "$ref": "#/components/responses/Failure"
     },
     "default": {
      "$ref": "#/components/responses/Failure"
     }
    }
   }
  }
 },
 "components": {
  "responses": {
   "Failure": {
    "description": "The request was refused.",
    "content": {
     "application/json": {
      "schema": {
       "type": "object",
       "required": [
        "status",
        "message"
       ],
       "properties": {
        "status": {
         "type": "integer",
         "format": "int32"
        },
        "message": {
         "type": "string"
        },
        "code": {
         "type": "string"
        },
        "field": {
         "type": "string"
        }
       }
      }
     }
    }
   }
  }
 }
};
