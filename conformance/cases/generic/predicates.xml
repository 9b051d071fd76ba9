<!-- Location_path: the six predicates. -->
<cases point="Generic" section="3.9" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Attribute_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Name</Attribute_name>
          <Attribute_value>Hub</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">HUB</values>
  </case>

  <case name="Attribute_predicate on a number">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Property_value</Role_name>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Numerical_value</Type_name></Predicate>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Value_component</Attribute_name>
          <Attribute_value>36</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Property_value/Value_name">quantity</values>
  </case>

  <case name="predicates filter in turn">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>6001</Attribute_value>
        </Predicate>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Name</Attribute_name>
          <Attribute_value>Valve cap</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Name">Valve cap</values>
  </case>

  <case name="String_select_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:String_select_predicate">
          <String_name>Name</String_name>
          <String_value>Frame</String_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">FRAME</values>
  </case>

  <case name="String_select_predicate with a language">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:String_select_predicate">
          <String_name>Name</String_name>
          <String_value>Lastenrad</String_value>
          <String_language>de-DE</String_language>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">BIKE</values>
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:String_select_predicate">
          <String_name>Name</String_name>
          <String_value>Lastenrad</String_value>
          <String_language>fr-FR</String_language>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id"/>
  </case>

  <case name="Identifier_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Identifier_predicate">
          <Identifier_name>Id</Identifier_name>
          <Identifier_value>6001</Identifier_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Name">Rillenkugellager, Valve cap</values>
  </case>

  <case name="Identifier_predicate with a scope">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Identifier_predicate">
          <Identifier_name>Id</Identifier_name>
          <Identifier_value>6001</Identifier_value>
          <Identifier_scope>BEARINGS</Identifier_scope>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Name">Rillenkugellager</values>
  </case>

  <case name="Type_predicate takes subtypes">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Complex_product</Role_name>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Alternative_solution</Type_name></Predicate>
      </First_step>
    </query>
    <values of="//Complex_product[Base_element]/Id">HUB-MOTOR, LED, MID-MOTOR</values>
    <lacks>//Complex_product[Id='DRIVE']</lacks>
  </case>

  <case name="Type_predicate with an exact match">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Complex_product</Role_name>
        <Predicate xsi:type="svc:Type_predicate">
          <Type_name>Alternative_solution</Type_name>
          <Exact_type_match>true</Exact_type_match>
        </Predicate>
      </First_step>
    </query>
    <values of="//Complex_product[Base_element]/Id">LED</values>
  </case>

  <case name="Relationship_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Relationship_predicate"><Role_name>Alias_identification</Role_name></Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">6001, HUB</values>
    <lacks>//Alias_identification</lacks>
  </case>

  <case name="Relationship_predicate with predicates">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Relationship_predicate">
          <Role_name>Item_version</Role_name>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Id</Attribute_name>
            <Attribute_value>B</Attribute_value>
          </Predicate>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">BIKE, SPOKE</values>
  </case>

  <case name="Relationship_predicate against a reference">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Relationship_predicate">
          <Role_name>Associated_item</Role_name>
          <Role_declaring_type_name>Specific_item_classification</Role_declaring_type_name>
          <Inverse>true</Inverse>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Classification_name</Attribute_name>
            <Attribute_value>assembly</Attribute_value>
          </Predicate>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">BIKE, HUB, TRAILER, WHEEL</values>
  </case>

  <case name="Relationship_predicate with a declaring type">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Item_version</Type_name></Predicate>
        <Predicate xsi:type="svc:Relationship_predicate">
          <Role_name>Is_applied_to</Role_name>
          <Role_declaring_type_name>Approval</Role_declaring_type_name>
          <Inverse>true</Inverse>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">BIKE, WHEEL</values>
  </case>

  <case name="Alternative_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Alternative_predicate">
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Id</Attribute_name>
            <Attribute_value>HUB</Attribute_value>
          </Predicate>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Name</Attribute_name>
            <Attribute_value>Spoke</Attribute_value>
          </Predicate>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">HUB, SPOKE</values>
  </case>
</cases>
